import { type Context, Hono } from 'hono';
import type { Backend } from '../../server/backend.ts';
import { authenticator } from '../../server/security/authenticate.ts';
import { endSession, passHolds, SIGN_IN_PATH, startSession } from '../../server/security/session.ts';
import { Submit } from '../components/form.tsx';
import { Brand } from '../components/navigation.tsx';
import { formFields } from '../forms.ts';
import { page, seeOther } from '../respond.tsx';

/** Only a path of this site. A browser reads `//host` and `/\host` as another, and ignores tabs between the two. */
function ownPath(next = '/'): string {
  return /^\/(?![/\\])[!-~]*$/.test(next) ? next : '/';
}

function askForToken(c: Context, next: string | undefined, refusal?: string) {
  c.header('www-authenticate', 'Bearer');
  return page(
    c,
    { title: 'Sign in', section: null, status: 401 },
    <>
      <Brand />
      <form class="card card-body form" method="post" action={SIGN_IN_PATH} data-plain>
        <h1>Sign in</h1>
        <p class="muted">
          Open the link that <code>warroom serve</code> printed, or paste your token. The main one is{' '}
          <code>WARROOM_TOKEN</code>, or else the file <code>token</code> in the data folder.
        </p>
        <input autocomplete="username" value="warroom" hidden />
        <input type="hidden" name="next" value={ownPath(next)} />
        <label class="field">
          <span>Token</span>
          <input type="password" name="token" autocomplete="current-password" required />
        </label>
        <p class="refusal" role="alert">
          {refusal}
        </p>
        <Submit>Sign in</Submit>
      </form>
    </>,
  );
}

export function signInRoutes({ services }: Backend, token: string): Hono {
  const { url } = services.settings.config.server;
  const { byToken, byRequest } = authenticator(services, token);
  const admit = (c: Context, next: string | undefined, tokenId?: string): Response => {
    const viaHttps = url?.startsWith('https:') && new URL(url).hostname === new URL(c.req.url).hostname;
    startSession(c, token, viaHttps || c.req.header('x-forwarded-proto') === 'https', tokenId);
    return seeOther(c, ownPath(next));
  };
  return new Hono()
    .get(SIGN_IN_PATH, async (c) => {
      const { pass, next } = c.req.query();
      if (passHolds(token, 'link', pass)) return admit(c, next);
      // A bearer token is no session.
      if (!c.req.header('authorization') && (await byRequest(c))) return seeOther(c, ownPath(next));
      return askForToken(c, next, pass && 'That link has expired, or is for another token: paste the token instead.');
    })
    .post(SIGN_IN_PATH, async (c) => {
      const fields = await formFields(c);
      const caller = await byToken(fields.token?.trim() ?? '');
      if (caller) return admit(c, fields.next, caller.tokenId);
      return askForToken(
        c,
        fields.next,
        'That is not the token, or it was revoked: copy all of it, or ask for a new one.',
      );
    })
    .post('/sign-out', (c) => {
      endSession(c, token);
      return seeOther(c, SIGN_IN_PATH);
    });
}
