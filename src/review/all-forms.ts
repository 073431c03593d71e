import type { Form } from '../agent/loop/form.ts';
import { fixesForm, fixVerdictForm } from './fix/forms.ts';
import { reviewForm } from './forms/review.ts';
import { rulingsForm } from './forms/rulings.ts';
import { answerForm } from './question.ts';

export const REVIEW_FORMS: Form[] = [reviewForm, rulingsForm, answerForm, fixesForm, fixVerdictForm];
