// For mending pasted text, which the schemas do before any project is known. Nothing here says how to run one.

/** Starts a line that reads as a command, and not as prose or output. */
export const PROGRAM =
  /^(?:\w+=\S* )*(?:\.{0,2}\/[\w./-]+|cd|(?:ba|z)?sh|node|np[mx]|pnpm|yarn|bun|deno|python[\d.]*|pytest|pip3?|uv|go|cargo|mvn|gradle|java|ruby|bundle|rspec|rake|php|composer|mix|elixir|make|dotnet|export)(?: |$)/;

/** After these, a dash that an editor changed stands for one hyphen. */
export const ONE_DASH_PROGRAM = /(?:^|[\s/])(?:go|mvnw?|java|find)\s[^;&|\n]*$/;
