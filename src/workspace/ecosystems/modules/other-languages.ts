import type { Ecosystem } from '../ecosystem.ts';
import { dartTraces } from './dart-traces.ts';
import { dotnetTraces } from './dotnet-traces.ts';
import { nativeTraces } from './native-traces.ts';
import { swiftTraces } from './swift-traces.ts';

const recipeOf: Ecosystem['recipeOf'] = async (program, task, read) => {
  if (program !== 'make' || !/^[\w-]+$/.test(task)) return undefined;
  const recipe = new RegExp(`^${task} *:.*\\n((?:\\t.*\\n?)+)`, 'm').exec(await read('Makefile'))?.[1];
  return recipe?.replace(/^\t[@-]*/gm, '');
};

/** The little that is known of languages and build tools with no module: C, C#, Swift, Dart, shell, make and more. */
export const otherLanguages: Ecosystem = {
  name: 'other languages',
  files: {
    source: ['*.{c,cc,cpp,h,hpp,cs,swift,dart,lua,sh}'],
    compilerManifest: ['CMakeLists.txt', 'meson.build', 'Package.swift', '*.{sln,csproj}'],
    script: ['*.{sh,bash,pl}'],
    template: ['*.{sql,tf}'],
    hashComments: ['*.{sh,yml,yaml,toml,ini,cfg}'],
    indented: ['*.{yml,yaml,haml,pug,slim,sass,coffee,hs,elm,fs,nim,mk}', 'Makefile'],
    lock: ['Package.resolved', '*.lock.hcl'],
    vendored: ['Pods/'],
    generated: ['*.g.dart'],
    compiled: ['*.{so,wasm}'],
    test: ['test[_-]*.{sh,c,cc,cpp}', '*[a-z0-9]{Test,Tests,IT}.{cs,swift}'],
    sharesClasses: ['*.cs'],
  },
  checks: ['lint', 'typecheck', 'type-check', 'format-check', 'check-format'].map((task) => [
    'Makefile',
    new RegExp(`^${task}\\s*:(?!=)`, 'm'),
    'lint',
    `make ${task}`,
  ]),
  tests: [['Makefile', /^test\s*:/m, 'make test']],
  rank: 3,
  taskFiles: { Makefile: /\bmake\b/, justfile: /\bjust\b/ },
  recipeOf,
  packageName: { manifest: /^pubspec\.yaml$/, name: /^name: *(\w+)/m },
  suite: {
    programs: ['make', 'ctest'],
    runners: [
      {
        program: '*/make',
        when: '* *test* |* check ',
        unless: '* --keep-going *',
        add: '--keep-going',
        startsRunners: true,
      },
      { program: '*/ctest', drop: '--stop-on-failure' },
    ],
  },
  commands: {
    taskRunner: /make|just|task|dotnet|\S+\.sh/,
    lint: /shellcheck/,
    generate: /protoc|(?:buf|sqlc) generate/,
    build: /make$/,
  },
  output: { missingTool: /: (?:command )?not found$|\] Error 127$/, boilerplate: /^make.*: \*\*\* \[/ },
  code: {
    handlesError: /\|\| *(?:true|:|exit)|\bset [-+]\w*e|^\s*trap |\berrno\b|\bpcall\(/,
    readsInput: /\$[1@]/,
  },
  breakage: [
    ['a syntax error', /^\S*sh: .*[Ss]yntax error.*$/m],
    ['a missing command', /^(\S*sh: \d+: (cannot|Can't) open|make: .*No rule to).*$/m],
  ],
  missing: [
    ['variable', /: (?<name>[A-Za-z_]\w*): (?:unbound variable|parameter (?:null or )?not set)/],
    ['variable', /^\S*sh: (?:line )?\d+: (?<name>[A-Z][A-Z\d_]{2,}): (?!(?:command )?not found|No such|Permission)/],
    ['manifest', /no (?<name>makefile) found/],
    ['tests', /No rule to make target [`'](?<name>[^']+)'\./],
    ['file', /sh: \d+: (?:\.: |cd: )?(?:cannot open|Can't open|can't cd to) (?<name>[^\s:]+)/],
    ['tool', /command not found: (?<name>\S+)/],
    ['tool', /^[ #]*\S+: (?:(?:line )?\d+: )?(?:exec: )?(?<name>[^\s:]+): (?:command )?not found$/],
    ['tool', /^(?:\S*env|make(?:\[\d+\])?): ['‘]?(?<name>[^\s:'’]+)['’]?: No such file/],
  ],
  traces: [dotnetTraces, dartTraces, swiftTraces, nativeTraces],
  sandbox: {
    hosts: ['api.nuget.org'],
    flagVariables: ['CFLAGS', 'CPPFLAGS', 'CXXFLAGS', 'LDFLAGS'],
    toolchains: { ASDF_DATA_DIR: '.asdf', MISE_DATA_DIR: '.local/share/mise', DOTNET_ROOT: null },
  },
};
