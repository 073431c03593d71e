export const chatSection = {};
