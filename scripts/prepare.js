// npm runs this before it packs warroom or installs it from a git URL, and after `npm ci` in a clone.
await import('./build.js');
