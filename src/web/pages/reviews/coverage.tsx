import type { FileStatus, Outcome } from '../../../domain/review/review.ts';
import { plural } from '../../../domain/text.ts';
import { toneOf } from '../../components/badge.tsx';
import { Card } from '../../components/blocks.tsx';
import { Row, Rows } from '../../components/lists.tsx';
import { sentenceCase } from '../../format.ts';
import { Sentence } from '../../text/markdown.tsx';

const MAX_ROWS = 300;
const ORDER: FileStatus['status'][] = ['failed', 'skipped', 'reviewed'];

type Entry = Omit<FileStatus, 'path'> & { name: string };

/** What was missed comes first. */
function Statuses({ id, title, noun, entries }: { id: string; title: string; noun: string; entries: Entry[] }) {
  const sorted = entries.toSorted((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status));
  const done = entries.filter(({ status }) => status === 'reviewed').length;
  return (
    <Card id={id} title={title} aside={`${done} of ${plural(entries.length, noun)}`} flush>
      <div class="clipped" tabindex={0}>
        <Rows>
          {sorted.slice(0, MAX_ROWS).map(({ name, status, reason }) => (
            <Row title={name} tone={toneOf(status)} end={sentenceCase(status)}>
              {reason && <Sentence text={reason} />}
            </Row>
          ))}
        </Rows>
      </div>
      {entries.length > MAX_ROWS && <p class="more">The report lists {entries.length - MAX_ROWS} more.</p>}
    </Card>
  );
}

export function Coverage({ outcome: { files, participants } }: { outcome: Outcome }) {
  return (
    <div class="pair">
      <Statuses
        id="coverage"
        title="Coverage"
        noun="file"
        entries={files.map((file) => ({ ...file, name: file.path }))}
      />
      <Statuses id="participants" title="Reviewers and checks" noun="participant" entries={participants} />
    </div>
  );
}
