import { declarations, type PackageRules, pairs } from '../packages.ts';

const GEM =
  /^\s*(?:gem|\w+\.add_\w*dependency)[ (]+["'](?<name>[\w.-]+)["'](?<range>(?:, *["'][<>=~!\d][^"'\n]*["'])*)/;

export const rubyPackages: PackageRules = {
  manifest: /(^|\/)(Gemfile|[^/]+\.gemspec)$/,
  declared: (text) => declarations(text, GEM),
  bareVersion: 'exact',
  locks: [
    {
      file: 'Gemfile.lock',
      versions: (text) => pairs(text.replace(/^PATH\r?\n(?: .*\r?\n)*/gm, ''), /^ {4}([\w.-]+) \((\d[\w.]*)/),
      knows(text, { name, range }) {
        const clauses = (of: string): string => (of.match(/[<>~!]*=?\s*\d[\w.]*/g) ?? []).map(plain).sort().join();
        const plain = (clause: string): string => clause.replace(/\s|^=/g, '');
        const recorded = pairs(text, /^(?: {2}| {6})([\w.-]+)(.*)/).filter(([one]) => one === name);
        return recorded.some(([, asked]) => clauses(asked) === clauses(range));
      },
      partial: true,
      pin: (updates) =>
        updates.map(
          ({ name, from }) =>
            `{ grep -v "gem[ (]*[\\"']${name}[\\"']" Gemfile; echo 'gem "${name}", "${from}"'; } >"$TMPDIR/Gemfile" && cp "$TMPDIR/Gemfile" Gemfile && bundle lock --conservative --update ${name}`,
        ),
      remake: 'bundle lock',
    },
  ],
  vendored: [{ folder: 'vendor/cache', fill: 'bundle cache --no-install' }],
};
