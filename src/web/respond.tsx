import type { Context } from 'hono';
import { getCookie } from 'hono/cookie';
import { raw } from 'hono/html';
import type { Child } from 'hono/jsx';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { assetPath } from './assets.ts';
import { CallerContext } from './components/caller.tsx';
import { Navigation, type Section } from './components/navigation.tsx';

export interface Frame {
  title: string;
  /** Null for a page that is shown before signing in. */
  section: Section | 'none' | null;
  /** How eagerly the page's script asks for a newer version. Without it, it never does. */
  live?: 'running' | 'idle';
  status?: ContentfulStatusCode;
}

const THEMES = ['light', 'dark'];

export function page(
  c: Context,
  { title, section, live, status = 200 }: Frame,
  body: Child,
): Response | Promise<Response> {
  const theme = THEMES.find((name) => name === getCookie(c, 'warroom-theme'));
  return c.html(
    <CallerContext.Provider value={c.get('caller')}>
      {raw('<!doctype html>')}
      <html lang="en" data-theme={theme}>
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <title>{`${title} · warroom`}</title>
          <link rel="icon" href={assetPath('logo.svg')} />
          <link rel="stylesheet" href={assetPath('app.css')} />
          <script type="module" src={assetPath('app.js')} />
        </head>
        <body class={section ? 'shell' : 'doorway'}>
          {section && <Navigation current={section} />}
          <main id="main" tabindex={-1} data-live={live}>
            {body}
          </main>
          <p id="announcer" class="unseen" role="status" />
          <p id="offline" class="toast" role="status" />
        </body>
      </html>
    </CallerContext.Provider>,
    status,
  );
}

/** After a form: the browser fetches `path`, so that a reload does not send the form again. */
export function seeOther(c: Context, path: string): Response {
  return c.redirect(path, 303);
}
