export { review, reviewQuestion } from './review.ts';
