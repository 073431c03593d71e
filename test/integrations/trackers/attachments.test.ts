import fc from 'fast-check';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { MAX_ATTACHMENT_BYTES } from '../../../src/domain/limits.ts';
import { GitHubAttachments } from '../../../src/integrations/github/attachments.ts';
import { gitLabAttachments } from '../../../src/integrations/gitlab/attachments.ts';
import { download, isInStore, linksIn } from '../../../src/integrations/tracker/attachments.ts';
import { fileAnswer, redirectTo, startStandIn } from '../../support/stand-in.ts';
import { draft, SITES } from './sites.ts';

const tokens = [];
const other = await startStandIn(({ headers }) => {
  tokens.push(headers.authorization);
  return fileAnswer(Buffer.from('from the store'));
});
const ANSWERS = {
  '/files/moved': redirectTo(`${other.url}/bucket/a.log`),
  '/files/loop': redirectTo('/files/loop'),
  '/files/private': redirectTo('/sign-in'),
  '/files/form': { headers: { 'content-type': 'text/html' }, body: Buffer.from('<form>') },
  '/files/huge': fileAnswer(Buffer.alloc(MAX_ATTACHMENT_BYTES + 1)),
  '/files/cut': 'drop',
};
const tracker = await startStandIn(({ url }) => ANSWERS[url.pathname] ?? { status: 404 });
afterAll(() => Promise.all([tracker.close(), other.close()]));

const get = (name, ...stores) =>
  download({
    url: `${tracker.url}/files/${name}`,
    headers: { authorization: 'token secret' },
    stores: [`${tracker.url}/files`, ...stores],
  });

test("a redirect is followed only to the tracker's own store, and without the token", async () => {
  await expect(get('moved')).rejects.toThrow(/not where the tracker keeps its files/);
  await expect(get('moved', `${other.url}/another-bucket`)).rejects.toThrow(/not where/);
  expect(other.requests).toEqual([]);
  expect(String(await get('moved', `${other.url}/bucket`))).toBe('from the store');
  expect(tokens).toEqual([undefined]);
});

test.each([
  ['loop', 'it redirects too often'],
  ['private', 'not where the tracker keeps its files'],
  ['form', 'sign-in form'],
  ['huge', 'it is over 10 MiB'],
  ['cut', 'is out of reach'],
  ['gone', 'the tracker answered 404'],
])('the file %s is refused: %s', (name, reason) => expect(get(name)).rejects.toThrow(reason));

test.each([
  'https://files.example.com.other.example/store/a',
  'https://files.example.com@other.example/store/a',
  'https://user@files.example.com/store/a',
  'http://files.example.com/store/a',
  'https://files.example.com:8443/store/a',
  'https://files.example.com/store-two/a',
  'https://files.example.com/store/../a',
  'https://files.example.com/store/%2e%2e/a',
  'https://files.example.com/store/..%2Fa',
  '/store/a',
])('%s is not in the store', (address) => {
  expect(isInStore(address, ['https://files.example.com/store'])).toBe(false);
});

test('a link is found once, however it is written and whatever is around it', () => {
  const address = 'https://example.com/files/7/a%20b.log';
  const spelling = fc.constantFrom(`[log](${address})`, `![](${address} "t")`, `<img src="${address}">`, `${address}.`);
  fc.assert(
    fc.property(fc.string(), spelling, spelling, (noise, first, second) => {
      const links = linksIn(`${noise}\n${first} ${noise}`, [{ id: '1', body: second }]);
      expect(links.filter((link) => link.address === address)).toEqual([{ address, name: 'a b.log', comment: null }]);
    }),
    { seed: 1 },
  );
});

test("only links to the forge's own uploads are attachments", () => {
  const names = (attachments) => attachments.map(({ name }) => name);
  const onGitHub = [
    'https://github.com/user-attachments/files/12/new.log',
    'https://github.com/acme/shop/files/13/old.log',
    'https://user-images.githubusercontent.com/1/2.png',
    'https://github.com/acme/secret/raw/main/files/1/keys.txt',
    'https://github.com/acme/shop/issues/3',
    'https://example.com/user-attachments/files/12/other.log',
  ];
  const github = new GitHubAttachments(null, 'https://github.com', 1);
  expect(names(github.list(onGitHub.join('\n'), []))).toEqual(['new.log', 'old.log', '2.png']);

  const upload = `/uploads/${'a'.repeat(32)}`;
  const onGitLab = `[x](${upload}/a.log) https://git.example/-/project/4${upload}/b.log https://example.com${upload}/c.log`;
  const settings = { host: 'https://git.example', path: 'acme/shop', token: 'secret' };
  expect(names(gitLabAttachments(settings, onGitLab, []))).toEqual(['a.log', 'b.log']);
});

test("a public repository's files are fetched from GitHub without the token", async () => {
  const github = await SITES.GitHub();
  onTestFinished(github.close);
  github.repository.private = false;
  const sent = [];
  github.http.on('request', ({ url, headers }) => url.includes('user-attachments') && sent.push(headers.authorization));
  const issues = await github.connect();
  const { id } = await issues.ensureTicket(draft('public', { body: github.upload('a.log', Buffer.from('Error')) }));
  const [attachment] = await issues.attachments(id, []);
  expect(String(await attachment.download())).toBe('Error');
  expect(sent).toEqual([undefined, undefined]);
});
