import type { ProjectChoice } from '../../config/select-project.ts';
import { loadSettings } from '../../config/settings.ts';
import { withStore } from '../../daemon/with-store.ts';
import type { Suspect } from '../../domain/evidence.ts';
import { locateFiles } from '../../incident/use-cases/locate.ts';
import { Projects } from '../../services/projects.ts';
import { during } from '../../workspace/progress.ts';
import { readComplaint, requireComplaint } from '../input.ts';
import { print } from '../output.ts';

type Options = ProjectChoice & { file?: string; rev?: string; json?: boolean };

const FILES = 10;

function listing(files: Suspect[]): string {
  if (files.length === 0) return 'No file matches the report. A stack trace, an error message or a name would help.';
  const entry = ({ path, why }: Suspect, index: number): string =>
    [`${`${index + 1}.`.padEnd(4)}${path}`, ...why.map((reason) => `      ${reason}`)].join('\n');
  return files.map(entry).join('\n');
}

export async function locateFault(words: string[], options: Options): Promise<void> {
  const settings = await loadSettings();
  const report = requireComplaint((await readComplaint(words, options.file)).complaint);
  const { project, repo, rev } = options;
  const { files } = await withStore(settings, (store) => {
    const services = { settings, projects: new Projects(settings, store) };
    return during('locating', () => locateFiles({ services }, { report, project, repo, rev, limit: FILES }));
  });
  print(options, { files }, listing(files));
}
