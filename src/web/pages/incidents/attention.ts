import type { Attention } from '../../../domain/attention.ts';

export const ATTENTION_LABELS: Record<Attention, string> = {
  conditional: 'Check a condition',
  approval: 'Approve a fix',
  unshipped: 'Not shipped',
  'pull-request': 'Pull request needs you',
  undelivered: 'Report undelivered',
  open: 'No fix yet',
};
