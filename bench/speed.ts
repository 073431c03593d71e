import { helpRows } from './speed/help.ts';
import { loadRows } from './speed/load.ts';
import { longAgentRows } from './speed/long-agent.ts';
import { resumeRows } from './speed/resume.ts';
import { turnRows } from './speed/turn.ts';
import { inParts } from './support/parts.ts';

export default inParts({
  help: helpRows,
  turn: turnRows,
  'long-agent': longAgentRows,
  resume: resumeRows,
  load: loadRows,
});
