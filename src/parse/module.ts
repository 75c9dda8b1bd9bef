import { importDefault, locatedError, type UserModule } from '../runtime/user-module.js';
import { decodeText } from '../text/charset.js';
import { isRecord, type Parser, urlsIn } from './types.js';

type ParseFunction = (input: object) => unknown;

export async function loadModule(module: UserModule): Promise<ParseFunction> {
  try {
    const exported = await importDefault(module);
    if (typeof exported === 'function') return exported as ParseFunction;
    throw new Error('it needs `export default function parse(page) { … }`');
  } catch (error) {
    throw locatedError(error, module);
  }
}

export const parseWithModule: Parser<UserModule> = async (document, module, limits) => {
  const [run, { load }, { readPage }] = await Promise.all([
    loadModule(module),
    import('cheerio/slim'),
    import('./html.js'),
  ]);
  let base: string | undefined;
  const html = (): unknown => {
    const page = readPage(document, limits);
    base = page.base;
    return load(page.tree);
  };
  try {
    const result = await run({ ...document, text: decodeText(document.bytes, document), html });
    const { records, follow } = isRecord(result) ? result : { records: result, follow: undefined };
    if (!Array.isArray(records)) throw new Error('it must return a list of records, or { records, follow }');
    // Through JSON, so that dates and URL objects become text, and nothing else is left that cannot cross threads.
    const plain = JSON.parse(JSON.stringify(records)) as unknown[];
    return { records: plain.filter(isRecord), follow: follow ? urlsIn(follow) : undefined, base };
  } catch (error) {
    throw locatedError(error, module);
  }
};
