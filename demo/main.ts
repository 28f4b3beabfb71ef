import { App } from './app.js';
import { surveyMachine } from './run/machine.js';

new App(await surveyMachine());
