export { reviewFix } from './fix.ts';
export { review, reviewQuestion } from './review.ts';
