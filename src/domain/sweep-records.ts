export type SweepRecords = Record<never, never>;
