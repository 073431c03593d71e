const WORKSPACE = /(?<![\w.:/-])(?:file:\/\/)?(?:\/[^\s/:'"`()]+)+\/[0-9a-f]{8}\/tree(\/|\b)/g;
const ABSOLUTE_PATH = /(?<![\w.:/~…-])(?:file:\/\/)?((?:\/[^\s/:'"`(),;]+){2,})/g;
const MACHINE_FOLDER = /^\/(?:(?:home|Users|var|opt|srv|mnt|private)\/[^/]+|root|tmp)\//;

/**
 * `text` without the layout of the machine that warroom runs on: a path in a workspace or in `checkout` becomes
 * relative, and another local one is cut to its last name. Routes such as `/api/cart` stay.
 * @param known Absolute paths on this machine; whatever shares a top folder with one is local too.
 */
export function withoutLocalPaths(text: string, checkout: string, known: string[]): string {
  const tops = [checkout, ...known].flatMap((path) => /^\/[^/]+\//.exec(path) ?? []);
  return text
    .replace(WORKSPACE, (_, slash) => (slash ? '' : '.'))
    .replace(ABSOLUTE_PATH, (whole, path: string) => {
      if (path.startsWith(`${checkout}/`)) return path.slice(checkout.length + 1);
      const local = MACHINE_FOLDER.test(path) || tops.some((top) => path.startsWith(top));
      return local ? `…${path.slice(path.lastIndexOf('/'))}` : whole;
    });
}
