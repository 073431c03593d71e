export const sweepSection = {};
