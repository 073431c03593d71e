import type { Scope } from '../../../domain/review/review.ts';
import { shortSha } from '../../../domain/text.ts';
import { Card } from '../../components/blocks.tsx';
import { Row, Rows } from '../../components/lists.tsx';

const SHOWN = 10;

export function Commits({ scope: { commits, base } }: { scope: Scope }) {
  if (commits.length === 0) return null;
  const count = commits.length > SHOWN ? `The newest ${SHOWN} of ${commits.length}` : null;
  const aside = [count, base && `Against ${shortSha(base)}`].filter(Boolean).join('. ');
  return (
    <Card id="commits" title="Commits" aside={aside} flush>
      <Rows>
        {commits
          .slice(-SHOWN)
          .reverse()
          .map(({ sha, subject }) => (
            <Row title={subject} icon="commit" end={<code>{shortSha(sha)}</code>} />
          ))}
      </Rows>
    </Card>
  );
}
