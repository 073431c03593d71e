import { askModel } from '../../agent/models/ask-model.ts';
import { chooseFallbackModel, chooseModel } from '../../agent/models/choose-model.ts';
import type { Settings } from '../../config/settings.ts';
import { type Check, type Finding, ok, skipped, warning } from './check.ts';

const TOOL = {
  name: 'confirm',
  description: 'Says that you can call tools.',
  inputSchema: { type: 'object', properties: { ready: { type: 'boolean' } }, required: ['ready'] },
  readOnly: true,
};

const NO_MODEL =
  'There is none, so warroom can locate, bisect and revert, but not write a fix: set ANTHROPIC_API_KEY, ' +
  'OPENAI_API_KEY, GEMINI_API_KEY or WARROOM_MODEL.';

/** One short call, which costs a few hundred tokens. */
async function tryModel(settings: Settings, model: string, signal: AbortSignal): Promise<Finding> {
  const messages = [{ role: 'user' as const, text: `Call the tool ${TOOL.name}, and say nothing.` }];
  const { calls } = await askModel(settings, { model, system: '', messages, tools: [TOOL], cacheKey: 'check', signal });
  return calls.length > 0
    ? ok(`${model} answers, and calls tools.`)
    : warning(`${model} answers, but did not call a tool when asked: agents need a model that does.`);
}

export function modelChecks(settings: Settings): Check[] {
  const { config, env } = settings;
  const check = (choose: () => string | null, none: Finding, subject?: string): Check => ({
    part: 'model',
    subject,
    minutes: 2,
    async run(signal) {
      const model = choose();
      return model ? tryModel(settings, model, signal) : none;
    },
  });
  const off = skipped('It is set to none.');
  return [
    check(() => chooseModel(config, env), config.model ? off : warning(NO_MODEL)),
    ...(config.fallbackModel ? [check(() => chooseFallbackModel(config, env), off, 'fallback')] : []),
  ];
}
