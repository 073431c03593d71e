import type { Form } from '../runtime/form.ts';

export const SWEEP_FORMS: Form[] = [];
