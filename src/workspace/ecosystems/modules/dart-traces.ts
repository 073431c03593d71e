import { type Format, fileAndLine, matching, type TraceSyntax } from '../frames.ts';

/** `package:shop/cart.dart` is `lib/cart.dart` of the package `shop`. */
function inLibrary(format: Format): Format {
  return (text, previous) => {
    const place = format(text, previous);
    const [, owner, path] = /^(?:package:|packages\/)(\w+)\/(?!lib\/)(.+)/.exec(place?.file ?? '') ?? [];
    return place && owner ? { ...place, file: `lib/${path}`, package: owner, fromRoot: true } : place;
  };
}

export const dartTraces: TraceSyntax = {
  runtime: 'dart',
  sources: /\.dart$/,
  formats: [
    matching(/(?:^|: )#\d+ +(?<symbol>.+?) \((?<file>\S+\.dart)(?::(?<line>\d+))?(?::\d+)?\)$/),
    // The test runner, and the web.
    matching(/^(?<file>\S+\.dart) (?<line>\d+)(?::\d+)? +(?<symbol>.+)$/),
  ].map(inLibrary),
  ownFiles: /^dart(?::|-sdk\/)/,
  platform: /\.dart$/,
  print: (frame, depth) => `#${depth}      ${frame.symbol || '<fn>'} (${fileAndLine(frame)})`,
};
