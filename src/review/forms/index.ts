import type { Form } from '../../runtime/form.ts';
import { FIX_FORMS } from '../fix/forms.ts';
import { answerForm } from './answer.ts';
import { reviewForm } from './review.ts';
import { rulingsForm } from './rulings.ts';

export const REVIEW_FORMS: Form[] = [reviewForm, rulingsForm, answerForm, ...FIX_FORMS];
