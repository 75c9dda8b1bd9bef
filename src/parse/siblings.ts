import { type Element, isTag } from 'domhandler';

export interface Counting {
  ofType: boolean;
  fromEnd: boolean;
}

/** Each element's position among its siblings, counted once for all of them. */
export class SiblingPositions {
  /** Each array has two positions: counted from the start, and from the end. */
  private readonly positions = new Map<Element, { all: number[]; ofType: number[] }>();

  /** The first has position 1. */
  of(element: Element, { ofType, fromEnd }: Counting): number {
    if (!this.positions.has(element)) this.count(element.parent?.children.filter(isTag) ?? [element]);
    return this.positions.get(element)?.[ofType ? 'ofType' : 'all'][Number(fromEnd)] ?? 0;
  }

  private count(siblings: Element[]): void {
    for (const sibling of siblings) this.positions.set(sibling, { all: [], ofType: [] });
    for (const order of [siblings, siblings.toReversed()]) {
      const counts = new Map<string, number>();
      order.forEach((sibling, index) => {
        const count = (counts.get(sibling.name) ?? 0) + 1;
        counts.set(sibling.name, count);
        this.positions.get(sibling)?.all.push(index + 1);
        this.positions.get(sibling)?.ofType.push(count);
      });
    }
  }
}
