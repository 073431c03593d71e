import { join } from 'node:path';
import { isSecretName } from '../../../domain/redact.ts';
import { readIfPresent } from '../../../text/settings-file.ts';
import type { RegistrySettings, SignIn, SignInContext, UserSettings, Variables } from '../ecosystem.ts';

interface Element {
  name: string;
  text: string;
  children: Element[];
}

/** The rest names the operator's own folders, or is warroom's to set. */
const KEPT = ['mirrors', 'profiles', 'activeProfiles', 'pluginGroups'];
const REPOSITORIES = ['mirror', 'repository', 'pluginRepository'];
const ENCRYPTED = /(?<!\\)\{.+\}/;

async function parseXml(xml: string, env: NodeJS.ProcessEnv = {}): Promise<Element> {
  const top: Element = { name: '', text: '', children: [] };
  if (xml.trim() === '') return top;
  // Loaded on first use: most machines have no such file.
  const { Parser } = await import('htmlparser2');
  const open = [top];
  const handlers = {
    onopentag(name: string): void {
      const element = { name, text: '', children: [] };
      open.at(-1)?.children.push(element);
      open.push(element);
    },
    ontext(text: string): void {
      (open.at(-1) ?? top).text += text;
    },
    onclosetag(): void {
      const element = open.pop() ?? top;
      element.text = element.text.trim().replace(/\$\{env\.(\w+)\}/g, (whole, name) => env[name] ?? whole);
    },
  };
  new Parser(handlers, { xmlMode: true }).end(xml);
  return top.children[0] ?? top;
}

const descendants = (element: Element): Element[] =>
  element.children.flatMap((child) => [child, ...descendants(child)]);
const named = (element: Element, ...names: string[]): Element[] =>
  descendants(element).filter(({ name }) => names.includes(name));
const textIn = ({ children }: Element, child: string): string =>
  children.find(({ name }) => name === child)?.text ?? '';

function toXml({ name, text, children }: Element): string {
  const inside =
    children.length > 0 ? children.map(toXml).join('') : text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<${name}>${inside}</${name}>\n`;
}

/** A profile's properties may hold any password, so only those stay that its repositories refer to. */
function withoutProperties(element: Element, used: string): Element {
  const isNeeded = ({ name }: Element): boolean => used.includes(`\${${name}}`) && !isSecretName(name);
  const children = element.name === 'properties' ? element.children.filter(isNeeded) : element.children;
  return { ...element, children: children.map((child) => withoutProperties(child, used)) };
}

interface Settings {
  /** With a variable in the place of each credential. Offline runs need it too: Maven notes which mirror a jar came from. */
  open: Element;
  credentials: { server: string; variable: string; value: string; isSecret: boolean }[];
  proxy: Element | undefined;
}

async function readOwn({ env, home }: UserSettings): Promise<Settings> {
  const all = await parseXml(readIfPresent(join(home, '.m2/settings.xml')), env);
  const credentials: Settings['credentials'] = [];
  const hide = (element: Element, server: string): Element[] => {
    const { name, text, children } = element;
    if (['id', 'name'].includes(name)) return [element];
    if (['server', 'configuration', 'httpHeaders', 'property'].includes(name)) {
      return [{ name, text: '', children: children.flatMap((child) => hide(child, server)) }];
    }
    if (!['username', 'password', 'value'].includes(name)) return [];
    const variable = `WARROOM_MAVEN_${credentials.length}`;
    credentials.push({ server, variable, value: text, isSecret: name !== 'username' });
    return [{ name, text: `\${env.${variable}}`, children: [] }];
  };
  const servers = named(all, 'server').flatMap((server) => hide(server, textIn(server, 'id')));
  const used = named(all, 'url')
    .map(({ text }) => text)
    .join();
  const children = [
    ...all.children.filter(({ name }) => KEPT.includes(name)).map((child) => withoutProperties(child, used)),
    ...(servers.length > 0 ? [{ name: 'servers', text: '', children: servers }] : []),
  ];
  const proxy = named(all, 'proxy').find((one) => textIn(one, 'active') !== 'false');
  return { open: { name: 'settings', text: '', children }, credentials, proxy };
}

function proxyUrl(proxy: Element): string {
  const [user, password] = ['username', 'password'].map((name) => encodeURIComponent(textIn(proxy, name)));
  return `http://${user ? `${user}:${password}@` : ''}${textIn(proxy, 'host')}:${textIn(proxy, 'port') || 8080}`;
}

export async function readSettingsXml(user: UserSettings): Promise<RegistrySettings> {
  const { open, proxy } = await readOwn(user);
  const text = open.children.length > 0 ? toXml(open) : '';
  return { files: [{ folder: '$HOME/.m2', name: 'settings.xml', text }], proxy: proxy && proxyUrl(proxy) };
}

/** Only the servers that packages come from: the others are for deploying. */
export async function signIn(context: SignInContext): Promise<SignIn> {
  const { open, credentials } = await readOwn(context);
  if (credentials.length === 0) return { variables: {} };
  const poms = await Promise.all((await context.projectFiles('pom.xml')).map((text) => parseXml(text)));
  const lists = [open, ...poms].flatMap((file) => named(file, 'mirrors', 'repositories', 'pluginRepositories'));
  const properties = [open, ...poms].flatMap((file) => named(file, 'properties')).flatMap(({ children }) => children);
  const urlOf = (repository: Element): string =>
    textIn(repository, 'url').replace(
      /\$\{(.*?)\}/g,
      (_, key) => properties.find(({ name }) => name === key)?.text ?? '',
    );
  const repositories = lists.flatMap((list) => named(list, ...REPOSITORIES));
  const variables: Variables = {};
  for (const { server, variable, value, isSecret } of credentials) {
    const repository = repositories.find((one) => textIn(one, 'id') === server);
    const secrets = isSecret ? [value, value.replace(/^\w+ /, '')] : [];
    if (!repository) {
      context.leaveOut(
        `The server ${server} of settings.xml is the id of no mirror or repository there or in pom.xml.`,
      );
    } else if (value.includes('${')) {
      context.leaveOut(
        `The server ${server} of settings.xml needs a variable that is not set: set it where warroom runs.`,
      );
    } else if (ENCRYPTED.test(value)) {
      context.leaveOut(
        `The password of ${server} in settings.xml is encrypted: write \`\${env.NAME}\` there, and set that.`,
      );
    } else if (context.admit({ url: urlOf(repository) }, ...secrets)) variables[variable] = value;
  }
  return { variables };
}
