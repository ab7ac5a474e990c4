/** The built page by file name, each file as gzip in base64. tsdown.config.js supplies it. */
export const files: Record<string, () => Promise<{ default: string }>>;
