export const trackingFields = {};
