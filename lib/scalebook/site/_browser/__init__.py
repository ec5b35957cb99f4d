"""The live panel: each model, translated to JavaScript and solved on its chapter's page."""
