import type { Report } from './problems.js';

const FORMS: Record<string, [form: RegExp, description: string]> = {
  irc: [/^[^,*?!@.:#&$\d-][^,*?!@]*$/, 'a nick'],
  discord: [/^(?:&?\d+|@?(?:everyone|here))$/, "a user's id, & and a role's id, here or everyone"],
  slack: [
    /^(?:[UWS][A-Z\d]+|@?(?:here|channel|everyone))$/,
    "a user's or group's id, here, channel or everyone",
  ],
  matrix: [/^@(?:room|[^:<>"&]+:[^<>"&]+)$/, '@user:server or @room'],
  telegram: [/^(?:@\w+|\d+)$/, "@name or a user's id"],
  teams: [/^(?:[\w.+-]+@[\w.-]+|[\da-f-]{36})$/i, "a user's e-mail address or id"],
};

/** The mentions that are valid for this kind of destination. Warns of the others. */
export function usableMentions(mentions: string[], kind: string, report: Report): string[] {
  const [form, description] = FORMS[kind] ?? [];
  return mentions.filter((mention) => {
    if (form?.test(mention)) return true;
    const cure = description ? `write ${description}` : 'it has no mentions';
    report(['mention'], `"${mention}" calls on nobody on ${kind}; ${cure}`, 'warning');
    return false;
  });
}
