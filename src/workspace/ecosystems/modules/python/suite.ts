import { parseCaseLines } from '../../suite/case-lines.ts';
import { functionsOf } from '../../suite/narrowing.ts';
import type { SuiteRules } from '../../suite/rules.ts';
import { parsePytest } from './runners.ts';

const GO_ON = '--maxfail=0 --continue-on-collection-errors';

/** pytest's JUnit report has one path for all runs, and does not say how many tests were left out. */
const PLUGIN = `import json, os, tempfile

class Report:
    def __init__(self):
        kit = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
        folder = tempfile.mkdtemp(dir=os.path.join(kit, "reports"))
        with open(os.path.join(folder, "cwd"), "wb") as file:
            file.write(os.getcwd().encode("utf-8", "replace"))
        self.file = open(os.path.join(folder, "pytest"), "wb", 0)
        self.dumps = json.dumps
        self.running = {}
        self.done = 0

    def write(self, **line):
        self.file.write((self.dumps(line) + "\\n").encode())

    def pytest_collectreport(self, report):
        if not report.passed:
            self.write(name=report.nodeid.replace("::", " > "), status=report.outcome, unloaded=report.failed)

    def pytest_runtest_logreport(self, report):
        if report.failed or (report.skipped and report.nodeid not in self.running):
            self.running[report.nodeid] = report.outcome
        if report.when not in ("setup", "call"):
            self.done += 1
            self.write(name=report.nodeid.replace("::", " > "), status=self.running.pop(report.nodeid, "passed"))

    def pytest_sessionfinish(self, session):
        self.write(left=max(0, session.testscollected - self.done))

    def pytest_unconfigure(self):
        self.file.close()

def pytest_configure(config):
    # A session that a test starts is that test's business.
    if "PYTEST_CURRENT_TEST" in os.environ:
        return
    os.environ["PYTEST_ADDOPTS"] = os.environ.get("PYTEST_ADDOPTS", "").replace("${GO_ON}", "")
    config.option.maxfail = 0
    config.option.continue_on_collection_errors = True
    if not hasattr(config, "workerinput") and not config.option.collectonly:
        config.pluginmanager.register(Report())
`;

const FIND_PLUGIN = `export PYTHONPATH="\${PYTHONPATH:+$PYTHONPATH:}$kit/python"`;
const INTERPRETERS = ['python', 'python3'];

export const pythonSuite: SuiteRules = {
  programs: [...INTERPRETERS, 'pytest'],
  interpreters: INTERPRETERS,
  // As an entry point, the plug-in is simply not found by a run that has lost the PYTHONPATH.
  files: {
    'python/warroom_report.py': PLUGIN,
    'python/warroom_report-1.dist-info/METADATA': 'Metadata-Version: 2.1\nName: warroom-report\nVersion: 1\n',
    'python/warroom_report-1.dist-info/entry_points.txt': '[pytest11]\nwarroom_report = warroom_report\n',
  },
  prelude: [FIND_PLUGIN, `export PYTEST_ADDOPTS="\${PYTEST_ADDOPTS:+$PYTEST_ADDOPTS }${GO_ON}"`],
  runners: [
    {
      program: '*/pytest',
      drop: '-x|--exitfirst|--maxfail|--maxfail=*|--sw|--stepwise',
      add: GO_ON,
      prelude: FIND_PLUGIN,
    },
    { program: '/unittest', drop: '-f|-vf|-fv|--failfast', add: '-v' },
    { program: '*/manage.py', when: '* test *', drop: '--failfast' },
  ],
  reports: [{ name: 'pytest', parse: parseCaseLines, replaces: [parsePytest] }],
  stopped: [/(?<=!!! )(?:stopping after \d+ failures|(?:\S+\.)?(?:Interrupted|Exit): .*?)(?= !!!)/],
  stopOptions: /(?<=\bunittest\b.* )-[bcqv]*f[bcqv]*\b/,
  stopSettings: [[/(?:^|\/)(?:run_?)?tests?[^/]*\.py$|__main__\.py$/, /\bfailfast *= *True/]],
  narrowings: [
    { runner: /\bpytest\b/, select: (tests) => ['-k', functionsOf(tests).join(' or ')] },
    {
      runner: /\bunittest\b|\bmanage\.py test\b/,
      select: (tests) => functionsOf(tests).flatMap((name) => ['-k', name]),
    },
  ],
  knownRunner: /\b(?:pytest|unittest)\b/,
};
