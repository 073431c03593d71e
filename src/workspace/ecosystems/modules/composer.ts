import { type Ecosystem, setUpBy } from '../ecosystem.ts';

export const composer: Ecosystem = {
  name: 'Composer',
  files: {
    source: ['*.php'],
    script: ['*.php'],
    manifest: ['composer.json'],
    dependencies: ['vendor/'],
    test: ['*[a-z0-9]{Test,Tests,IT}.php'],
    runnerConfig: ['phpunit.xml*'],
  },
  setUp: setUpBy('composer.json', 'composer install --no-interaction'),
  commands: { test: /phpunit/ },
  sandbox: { hosts: ['repo.packagist.org'] },
};
