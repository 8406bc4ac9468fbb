// Prints, for each file named, the scopes of every character as vscode-textmate finds them.
const fs = require("fs");
const path = require("path");
const [extension, ...files] = process.argv.slice(2);
const load = require("module").createRequire(path.join(extension, "package.json"));
const textmate = load("vscode-textmate");
const oniguruma = load("vscode-oniguruma");

async function main() {
  await oniguruma.loadWASM(fs.readFileSync(load.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => load("./syntaxes/therm.tmLanguage.json"),
  });
  const grammar = await registry.loadGrammar("source.therm");
  const scopesIn = (file) => {
    let state = textmate.INITIAL;
    return fs.readFileSync(file, "utf8").split("\n").map((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;
      return tokens.flatMap((token) => [...line.slice(token.startIndex, token.endIndex)].map(() => token.scopes.at(-1)));
    });
  };
  console.log(JSON.stringify(files.map(scopesIn)));
}

main();
