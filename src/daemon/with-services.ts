import type { Settings } from '../config/settings.ts';
import { redactorFor } from '../services/project-environment.ts';
import { Projects } from '../services/projects.ts';
import type { Services } from '../services/services.ts';
import { localFiles } from '../store/shared/files.ts';
import { SharedFiles } from '../store/shared/shared-files.ts';
import { WikiIndex } from '../store/wiki/wiki-index.ts';
import { createLog } from './log.ts';
import { withStore } from './with-store.ts';

/** Lends `use` the process's services, and closes them however it ends. */
export function withServices<T>(
  settings: Settings,
  logTo: 'file' | 'stderr',
  use: (services: Services) => Promise<T>,
): Promise<T> {
  return withStore(settings, async (store) => {
    const redact = redactorFor(settings);
    const log = createLog(settings, logTo, redact);
    store.events.onAdd = (run, { actor, text, level }) =>
      log[level === 'detail' ? 'debug' : 'info']({ run, actor }, text);
    const files = settings.env.WARROOM_DATABASE_URL ? new SharedFiles(settings, store, log) : localFiles;
    const projects = new Projects(settings, store, files);
    const wiki = new WikiIndex(settings, log);
    try {
      return await use({ settings, store, files, projects, wiki, log, redact });
    } finally {
      await Promise.all([projects.close(), wiki.close()]);
    }
  });
}
