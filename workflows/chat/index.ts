export { chatDelivery } from './delivery.ts';
export { chatReview } from './review.ts';
