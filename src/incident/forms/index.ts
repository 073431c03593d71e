import type { Form } from '../../agent/loop/form.ts';
import { classificationForm } from './classification.ts';
import { findingForm } from './finding.ts';
import { synthesisForm } from './synthesis.ts';
import { verdictForm } from './verdict.ts';

export const INCIDENT_FORMS: Form[] = [classificationForm, findingForm, synthesisForm, verdictForm];
