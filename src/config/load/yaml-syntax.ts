import type { YAMLError } from 'yaml';

/** Says what to change for the commonest syntax errors. The library's own messages only describe YAML's grammar. */
export function explainSyntax({ code, message, pos: [offset] }: YAMLError, text: string): string {
  if (text.startsWith('${', offset - 1)) return "inside { } or [ ], a variable needs quotes, as '${NAME}'";
  if (code === 'BLOCK_AS_IMPLICIT_KEY') {
    const [value = ''] = text.slice(offset).split('\n', 1);
    return /:(?: |$)/.test(value)
      ? "this value has a colon in it; put it in 'quotes', or put each setting on a line of its own"
      : 'the setting after this one is indented too far; start both in the same column';
  }
  if (code === 'BAD_INDENT' && message.includes('same column'))
    return 'this line starts in another column than the settings beside it; indent them alike';
  return `${message}. Check the indentation, and put text with : # { [ or \\ in 'quotes'`;
}
