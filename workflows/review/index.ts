export { reviewFix } from './fix.ts';
export { prove } from './prove.ts';
export { review, reviewQuestion } from './review.ts';
