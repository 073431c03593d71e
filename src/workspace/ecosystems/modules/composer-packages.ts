import { parseJson } from '../../../domain/text.ts';
import { declarationsIn, JSON_ENTRY, type PackageRules } from '../packages.ts';

const UPDATE = 'composer update --no-install --no-scripts --no-plugins --no-interaction';

type Lock = Partial<Record<'packages' | 'packages-dev', { name: string; version: string }[]>>;

export const composerPackages: PackageRules = {
  manifest: /(^|\/)composer\.json$/,
  // A name without a vendor is the platform's.
  declared: (text) =>
    declarationsIn(text, /"require(?:-dev)?"\s*:\s*\{[^}]*\}/, JSON_ENTRY).filter(({ name }) => name.includes('/')),
  bareVersion: 'exact',
  locks: [
    {
      file: 'composer.lock',
      versions(text) {
        const lock = (parseJson(text) ?? {}) as Lock;
        return [...(lock.packages ?? []), ...(lock['packages-dev'] ?? [])].map(({ name, version }) => [name, version]);
      },
      partial: true,
      digest: /"content-hash": .*/,
      pin: (updates) => [`${UPDATE} ${updates.map(({ name, from }) => `${name}:${from}`).join(' ')}`],
      remake: `${UPDATE} --lock`,
    },
  ],
  vendored: [{ folder: 'vendor', fill: 'composer install --no-scripts --no-plugins --no-interaction' }],
};
