import { expect, test } from 'vitest';
import { readGroup } from '../../src/integrations/alertmanager/index.ts';
import { titleOf } from '../../src/text/title.ts';

const TRACE = 'Traceback (most recent call last):\n  File "shop/__init__.py", line 3, in <module>\n    total()\n';

test.each([
  [`${TRACE}KeyError: 'price'`, "KeyError: 'price'"],
  [`\`\`\`\n${TRACE}shop.errors.OutOfStock: tea\n\`\`\``, 'shop.errors.OutOfStock: tea'],
  [
    `${TRACE}KeyError: 1\n\nDuring handling of the above exception, another exception occurred:\n\n${TRACE}ValueError: 2`,
    'ValueError: 2',
  ],
  [`Traceback (most recent call last):\n\n${TRACE}KeyError: 1`, 'KeyError: 1'],
  [`Hi team,\n\nI get this:\n${TRACE}KeyError: 1`, 'KeyError: 1'],
  [`Checkout fails for guests\n${TRACE}KeyError: 1`, 'Checkout fails for guests'],
  ['/app/a.js:3\n  x.y;\n    ^\n\nTypeError: x is null\n    at f (/app/a.js:3:5)', 'TypeError: x is null'],
  [
    'Exception in thread "main" java.lang.IllegalStateException: empty\n\tat a.B.c(B.java:3)',
    'java.lang.IllegalStateException: empty',
  ],
  ['panic: index out of range\n\ngoroutine 1 [running]:\nmain.f()\n\t/a/b.go:3 +0x1', 'panic: index out of range'],
  ['### What happened?\n\nThe cart forgets tea.\n\n### Version\n\n1.2', 'The cart forgets tea.'],
  [
    '[Bug]: \n\n### Checklist\n- [x] I searched\n### Version\nv2 beta\n### 🐛 Describe the bug\n<!-- Be brief -->\nIt hangs',
    'It hangs',
  ],
  ['**Describe the bug**\nA clear and concise description of what the bug is.\nNo tax', 'No tax'],
  ['Version: 1.2\nDescription: No tax', 'No tax'],
  ['[Bug]: No tax', 'No tax'],
  [
    'DatasourceNoData\n\nGrafana raised this alert, with the severity warning.\n\n- `rulename=Slow checkout`',
    'Slow checkout: its query returns no data',
  ],
  ['__init__.py ignores *args', '__init__.py ignores *args'],
  ['--force is ignored', '--force is ignored'],
  ['Wrong version\n\nIt prints 1.', 'Wrong version'],
  ['Error', 'Error'],
])('%j is titled %j', (complaint, title) => expect(titleOf(complaint)).toBe(title));

test("an alert without data is named after its rule, not after Grafana's stand-in", () => {
  const labels = { alertname: 'DatasourceNoData', rulename: 'Slow checkout' };
  const reading = readGroup('grafana', { alerts: [{ status: 'firing', fingerprint: 'f', startsAt: 's', labels }] });
  expect(JSON.stringify(reading)).toContain('"title":"Slow checkout: its query returns no data"');
});
