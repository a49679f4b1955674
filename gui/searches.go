package gui

func planningTools(a *app) []tool { return []tool{replicateTool, bayesTool(a)} }
