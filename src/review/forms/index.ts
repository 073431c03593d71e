import type { Form } from '../../runtime/form.ts';

export const REVIEW_FORMS: Form[] = [];
