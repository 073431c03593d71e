export const reviewSection = {};
