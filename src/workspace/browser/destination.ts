import { UsageError } from '../../domain/errors.ts';

const EXTENSION = 'extension:';

/** The places that a `goto` step may open. */
export interface Site {
  app: string;
  extension: string | null;
}

/** The URL that a `goto` step means. It never leaves the app or its extension, whatever the path says. */
export function destination(path: string, site: Site): string {
  const inExtension = path.startsWith(EXTENSION);
  const base = inExtension ? site.extension : site.app;
  if (!base) throw new UsageError(`${path} needs an extension; set the project's app.extension.`);
  const relative = inExtension ? path.slice(EXTENSION.length) : path;
  const url = URL.canParse(relative, base) ? new URL(relative, base) : null;
  const { protocol, host } = new URL(base);
  if (url?.protocol === protocol && url.host === host) return url.href;
  throw new UsageError(`${JSON.stringify(path)} is not a page of the app; give a path such as /cart.`);
}
