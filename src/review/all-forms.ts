import type { Form } from '../agent/loop/form.ts';
import { FIX_FORMS } from './fix/forms.ts';
import { answerForm } from './forms/answer.ts';
import { reviewForm } from './forms/review.ts';
import { rulingsForm } from './forms/rulings.ts';

export const REVIEW_FORMS: Form[] = [reviewForm, rulingsForm, answerForm, ...FIX_FORMS];
