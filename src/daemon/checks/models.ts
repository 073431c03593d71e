import { droppedContextRemedy } from '../../agent/loop/context-window.ts';
import { askModel } from '../../agent/models/ask-model.ts';
import { contextWindow } from '../../agent/models/catalog.ts';
import { chooseFallbackModel, chooseModel } from '../../agent/models/choose-model.ts';
import { endpointOf } from '../../agent/models/endpoint.ts';
import { ModelError } from '../../agent/models/model-error.ts';
import type { Settings } from '../../config/settings.ts';
import { type Check, type Finding, failed, ok, skipped, warning } from './check.ts';
import { type Ask, type Conversation, holdConversation, WORDS_PER_LINE } from './model-conversation.ts';

/** A log of this many words is beyond the 4,096, 8,192 and 16,384 tokens that local servers are often left at. */
const LONG_LOG_WORDS = 17_000;

const NO_MODEL =
  'There is none, so warroom can locate, bisect and revert, but not write a fix: set ANTHROPIC_API_KEY, ' +
  'OPENAI_API_KEY, GEMINI_API_KEY or WARROOM_MODEL.';

/** A vendor refuses what does not fit, so only a server of the user's is sent the long log. */
function logLinesFor(settings: Settings, model: string): number {
  const { provider, urlVariable } = endpointOf(settings, model);
  if (provider !== 'compatible' && !settings.env[urlVariable]) return 0;
  return Math.floor(Math.min(LONG_LOG_WORDS, contextWindow(settings, model) * 0.4) / WORDS_PER_LINE);
}

function judge(model: string, { failure, remembers, counted, sawTools }: Conversation, logLines: number): Finding {
  const [first = 0, second = 0] = counted;
  if (!sawTools) {
    return failed(
      `${model} calls no tool, and its server seems to leave the tools out (it counted only ${first} tokens): use a ` +
        'model whose chat template has tools, and start llama.cpp with --jinja.',
    );
  }
  const words = logLines * WORDS_PER_LINE;
  // A word is at least one token. Some servers do not count what they had cached, so the start may be left out
  // of the count if the model shows that it still has it.
  if (second > 0 && second < words + (remembers ? 0 : first)) {
    const seen = `it counted ${first} tokens, and ${second} after ${words} more words`;
    const remedy = droppedContextRemedy(model);
    return remembers
      ? warning(`The server of ${model} may drop the middle of a long conversation (${seen}): ${remedy}.`)
      : failed(`The server of ${model} silently drops context (${seen}), so agents would lose their task: ${remedy}.`);
  }
  if (failure) {
    const remedy = 'choose a model that is trained to call tools, on a server that supports them';
    return failed(`${model} answers, but cannot work as an agent, since ${failure}: ${remedy}.`);
  }
  if (words > 0 && second === 0 && !remembers) {
    const remedy = droppedContextRemedy(model);
    return warning(`${model} lost the start of a long conversation, and its server counts no tokens: ${remedy}.`);
  }
  const held = words > 0 && second > 0 ? ` Its server held ${second} tokens.` : '';
  return ok(`${model} calls tools, and fills in a doctor's form.${held}`);
}

async function tryModel(settings: Settings, model: string, signal: AbortSignal): Promise<Finding> {
  const timeoutSeconds = settings.config.limits.modelCallSeconds;
  const ask: Ask = (request) => askModel(settings, { ...request, model, cacheKey: 'check', timeoutSeconds, signal });
  const logLines = logLinesFor(settings, model);
  try {
    return judge(model, await holdConversation(ask, logLines), logLines);
  } catch (error) {
    if (!(error instanceof ModelError && error.kind === 'context-overflow') || logLines === 0) throw error;
    const short = judge(model, await holdConversation(ask, 0), 0);
    const small =
      `warroom takes its window for ${contextWindow(settings, model)} tokens, but its server refuses ` +
      `${logLines * WORDS_PER_LINE} words: ${droppedContextRemedy(model)}.`;
    return (short.status === 'failed' ? failed : warning)(`${short.detail} ${small}`);
  }
}

export function modelChecks(settings: Settings): Check[] {
  const { config, env } = settings;
  const check = (choose: () => string | null, none: Finding, subject?: string): Check => ({
    part: 'model',
    subject,
    // A local server may be silent for all of the limit twice: to load its model, and to read the long log.
    minutes: Math.max(10, (2 * config.limits.modelCallSeconds) / 60),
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
