// @ts-check
const { LanguageClient } = require("vscode-languageclient/node");

/**
 * @param {import("vscode").ExtensionContext} context
 * @returns {Promise<void>}
 */
exports.activate = (context) => {
  const server = { command: "rqlc", args: ["lsp"] };
  const client = new LanguageClient("rqlc", server, { documentSelector: ["rql", "dl", "datalog"] });
  context.subscriptions.push(client);
  return client.start();
};
