// The hook for ES modules, where Node runs hooks in a thread of their own.
import { withRewrittenSource } from "./files.cjs";

/** @type {import("node:module").LoadHook} */
export const load = async (url, context, next) => withRewrittenSource(url, await next(url, context));
