import { byCommand, type Sample } from './case.ts';

const AMOUNTS = `def parse_amount(text):
    """Cents, from an amount as a bank statement prints it."""
    if not text.strip():
        raise ValueError("empty amount")
    units, _, cents = text.strip().partition(".")
    return int(units) * 100 + int(cents.ljust(2, "0"))


def format_amount(cents):
    return "%d.%02d" % divmod(cents, 100)


def needs_approval(cents):
    return cents > 500000
`;

const AMOUNTS_TEST = `import unittest

from ledger.amounts import format_amount, parse_amount


class AmountTests(unittest.TestCase):
    def test_cents(self):
        self.assertEqual(parse_amount("12.5"), 1250)

    def test_words_are_refused(self):
        with self.assertRaises(ValueError):
            parse_amount("twelve")

    def test_format(self):
        self.assertEqual(format_amount(705), "7.05")

    def test_negative_format(self):
        self.assertEqual(format_amount(-705), "-7.05")
`;

/** Python with a suite that is already red, in a test of another bug. This bug is a crash. */
export const ledger: Sample = {
  name: 'ledger',
  files: {
    'ledger/__init__.py': '',
    'ledger/amounts.py': AMOUNTS,
    'tests/__init__.py': '',
    'tests/test_amounts.py': AMOUNTS_TEST,
    'tests/helpers.py': 'from ledger.amounts import parse_amount\n\n\ndef load(text):\n    return parse_amount(text)\n',
  },
  test: 'python3 -m unittest -q',
  complaint:
    "Importing a statement with 1,204.50 in it crashes.\nValueError: invalid literal for int() with base 10: '1,204'",
  cause: 'parse_amount() in ledger/amounts.py passes the comma in the amount on to int().',
  reproduction: byCommand(`python3 -c "from ledger.amounts import parse_amount; parse_amount('1,204.50')"`),
  asTest: {
    'tests/test_thousands.py': `import unittest

from ledger.amounts import parse_amount


class ThousandsTests(unittest.TestCase):
    def test_thousands(self):
        parse_amount("1,204.50")
`,
  },
};
