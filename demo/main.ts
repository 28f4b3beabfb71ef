/** Says what is loading, and looks for a GPU while the rest of the page's code arrives. */
import { messageOf } from './setup/setup.js';
import { byId, setText } from './ui/dom.js';

try {
  const [{ App }, machine] = await Promise.all([
    import('./app.js').finally(() => setText(byId('loading'), 'Looking for a GPU…')),
    import('./run/machine.js').then(({ surveyMachine }) => surveyMachine()),
  ]);
  new App(machine);
  document.body.classList.remove('loading');
} catch (error) {
  setText(byId('loading'), '');
  setText(byId('message'), `The demo did not load: ${messageOf(error)}`);
}
