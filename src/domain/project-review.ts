export const reviewFields = {};
