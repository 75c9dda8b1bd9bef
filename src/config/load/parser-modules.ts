import { join } from 'node:path';
import type { UserModule } from '../../runtime/user-module.js';
import { suggestion } from '../../text/suggestions.js';
import { moduleName, PARSERS_FOLDER, readModules } from './module-files.js';

/** The modules in parsers/, read when a feed first names one. */
export class ParserModules {
  private modules: Map<string, UserModule> | undefined;

  constructor(private readonly configFolder: string) {}

  named(name: string): UserModule {
    this.modules ??= readModules(join(this.configFolder, PARSERS_FOLDER));
    const module = this.modules.get(moduleName(name));
    if (module) return module;
    throw new Error(
      `there is no ${PARSERS_FOLDER}/${name}.js beside the config${suggestion(name, [...this.modules.keys()])}`,
    );
  }
}
