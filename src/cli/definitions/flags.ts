export const JSON_FLAG = ['--json', 'print one JSON value on stdout'] as const;
