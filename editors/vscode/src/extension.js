// Starts `htsl lsp`, and shows its report pages beside the text.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @type {vscode.WebviewPanel | undefined} */
let panel;

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  context.subscriptions.push(vscode.workspace.onDidChangeConfiguration(async (change) => {
    if (!change.affectsConfiguration("htsl")) return;
    await deactivate();
    await start();
  }));
  await start();
}

async function deactivate() {
  const running = client;
  client = undefined;
  if (running?.needsStop()) await running.stop();
}

async function start() {
  const settings = vscode.workspace.getConfiguration("htsl");
  const command = settings.get("path", "htsl");
  client = new LanguageClient("htsl", "htsl", { command, args: ["lsp"] }, {
    documentSelector: [{ language: "htsl" }],
    initializationOptions: { timeout: settings.get("timeout") },
    middleware: { window: { showDocument: ({ uri }) => showReport(vscode.Uri.parse(uri)) } },
  });
  try {
    await client.start();
  } catch {
    void vscode.window.showErrorMessage(`Cannot start \`${command} lsp\`. Install htsl, or set htsl.path to it.`);
  }
}

/**
 * @param {vscode.Uri} page
 * @returns {Promise<{ success: boolean }>}
 */
async function showReport(page) {
  const html = new TextDecoder().decode(await vscode.workspace.fs.readFile(page));
  if (!panel) {
    const options = { enableScripts: true, localResourceRoots: [], retainContextWhenHidden: true };
    panel = vscode.window.createWebviewPanel("htsl.report", "htsl report", vscode.ViewColumn.Beside, options);
    panel.onDidDispose(() => (panel = undefined));
  }
  panel.webview.html = html;
  panel.reveal();
  return { success: true };
}

module.exports = { activate, deactivate };
