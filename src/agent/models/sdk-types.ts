import type { LanguageModel } from 'ai';

// The interface between the AI SDK and its providers, which `ai` does not export by name.
export type SdkModel = Extract<LanguageModel, { specificationVersion: 'v3' }>;
export type CallOptions = Parameters<SdkModel['doGenerate']>[0];
export type CallResult = Awaited<ReturnType<SdkModel['doGenerate']>>;
export type StreamPart =
  Awaited<ReturnType<SdkModel['doStream']>>['stream'] extends ReadableStream<infer Part> ? Part : never;

/** The settings that every provider's factory takes. */
export interface Connect {
  baseURL: string;
  apiKey: string | undefined;
  fetch: typeof fetch;
}
