/** What the rest of the lowering calls through `context.extensions`. A page loads these only if it needs them. */
import { bufferOf, copyItems, isStorable } from './buffers.js';
import { construct, declareClass, isInstance, membersOf } from './classes.js';
import { collectionMember, collectionOf, listed } from './collections.js';
import { checkKey, emptyDictionary, lookUp, storeUnder } from './dictionaries.js';
import { fold } from './folding.js';
import { accessorOf, lentBinding, outerMemory, outerValue, readFunction } from './functions.js';
import { OTHER_CALLS, newDate } from './globals.js';
import { resize, writeItem } from './list-changes.js';
import { deleteMember, hasMember, otherMember } from './members.js';
import { entriesOf, itemsOf, keyListOf, keysOf } from './objects.js';
import { allObstacles } from './obstacles.js';
import { codeOf, precompute } from './precompute.js';
import { isCoverageCounter, isNamingName } from './rewriting.js';
import {
  checkStores,
  claimOuter,
  copyOfField,
  copyOfItems,
  copyOfWhole,
  copyStores,
  noteMemory,
  writtenFields,
} from './scratch.js';
import { equalsTemplate, joinedTemplate, numeralOf, templateOf } from './templates.js';
import { runTry } from './try.js';

// prettier-ignore
export const EXTENSIONS = {
  OTHER_CALLS, accessorOf, allObstacles, bufferOf, checkKey, checkStores, claimOuter, codeOf,
  collectionMember, collectionOf, construct, copyItems, copyOfField, copyOfItems, copyOfWhole, copyStores,
  declareClass, deleteMember, emptyDictionary, entriesOf, equalsTemplate, fold, hasMember,
  isCoverageCounter, isInstance, isNamingName, isStorable, itemsOf, joinedTemplate, keyListOf, keysOf,
  lentBinding, listed, lookUp, membersOf, newDate, noteMemory, numeralOf, otherMember, outerMemory,
  outerValue, precompute, readFunction, resize, runTry, storeUnder, templateOf, writeItem, writtenFields,
};

type Functions = typeof EXTENSIONS;

declare module '../lower/memory.js' {
  interface Extensions extends Functions {}
}
