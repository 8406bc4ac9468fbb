const path = require("path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

function executable() {
  return vscode.workspace.getConfiguration("thermdsl").get("path") || "thermdsl";
}

async function stopServer() {
  if (client?.isRunning()) await client.stop();
}

async function startServer() {
  await stopServer();
  const documentSelector = ["file", "untitled"].map((scheme) => ({ language: "therm", scheme }));
  client = new LanguageClient("thermdsl", "thermdsl", { command: executable(), args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot start "${executable()} lsp". Install thermdsl, or set thermdsl.path.`);
  }
}

async function runModel() {
  const document = vscode.window.activeTextEditor?.document;
  if (!document) return;
  if (document.isUntitled) return vscode.window.showInformationMessage("Save the model to run it.");
  if (document.isDirty && !(await document.save())) return;
  // No shell stands between, so a file's name needs no quoting.
  const process = new vscode.ProcessExecution(executable(), ["run", document.fileName], {
    cwd: path.dirname(document.fileName),
  });
  const scope = vscode.workspace.getWorkspaceFolder(document.uri) ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: "process" }, scope, path.basename(document.fileName), "thermdsl", process);
  task.presentationOptions = { clear: true };
  return vscode.tasks.executeTask(task);
}

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.commands.registerCommand("thermdsl.run", runModel),
    vscode.commands.registerCommand("thermdsl.restart", startServer),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("thermdsl.path") && startServer()),
  );
  return startServer();
};

exports.deactivate = stopServer;
