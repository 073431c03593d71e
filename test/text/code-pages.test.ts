import fc from 'fast-check';
import iconv from 'iconv-lite';
import { afterEach, expect, test, vi } from 'vitest';
import { UsageError } from '../../src/domain/errors.ts';
import { decodeText } from '../../src/text/decode-text.ts';

const DETECTED = {
  'windows-1251': 'Не приходит письмо для сброса пароля. Пользователь нажимает на кнопку, но ничего не происходит.',
  'windows-1253': 'Το μήνυμα για την αλλαγή του κωδικού δεν φτάνει. Ο χρήστης πατάει το κουμπί και δεν γίνεται τίποτα.',
  'windows-1255': 'ההודעה לאיפוס הסיסמה לא מגיעה. המשתמש לוחץ על הכפתור ושום דבר לא קורה.',
  'windows-1256': 'رسالة إعادة تعيين كلمة المرور لا تصل. يضغط المستخدم على الزر ولا يحدث أي شيء.',
  shift_jis: 'パスワード再設定のメールが届きません。ボタンを押しても何も起こりません。',
  gbk: '重置密码的邮件一直收不到。用户点了按钮以后，页面上没有任何反应，也没有错误提示。',
  big5: '重設密碼的郵件一直收不到。用戶按了按鈕以後，頁面上沒有任何反應，也沒有錯誤提示。',
  'euc-kr': '비밀번호 재설정 메일이 오지 않습니다. 사용자가 버튼을 눌러도 아무 일도 일어나지 않습니다.',
};
const NAMED = {
  'windows-1250': 'Wiadomość z hasłem nie dochodzi. Użytkownik klika przycisk i nic się nie dzieje.',
  'windows-1254': 'Şifre sıfırlama iletisi gelmiyor. Kullanıcı düğmeye basıyor ama hiçbir şey olmuyor.',
  'windows-874': 'ไม่ได้รับอีเมลสำหรับตั้งรหัสผ่านใหม่ ผู้ใช้กดปุ่มแล้วไม่มีอะไรเกิดขึ้น',
  'windows-1252': '“Réinitialiser” coûte 5 €',
};
const TRACE = '\nTypeError: mailer is undefined\n    at reset (src/account.js:12:20)\n';

const REFUSED = Symbol('refused');

function readOrRefuse(bytes) {
  try {
    return decodeText(bytes);
  } catch (error) {
    if (error instanceof UsageError) return REFUSED;
    throw error;
  }
}

afterEach(() => vi.unstubAllEnvs());

test.each(Object.entries(DETECTED))('%s is detected, beside a stack trace too', (codePage, report) => {
  for (const text of [report, report + TRACE.repeat(20)]) expect(decodeText(iconv.encode(text, codePage))).toBe(text);
});

test('any part of a report in another script is read rightly or refused', () => {
  const reports = fc.constantFrom(...Object.entries(DETECTED), ['windows-874', NAMED['windows-874']]);
  fc.assert(
    fc.property(reports, fc.nat(10), fc.integer({ min: 20, max: 100 }), ([codePage, report], start, length) => {
      const text = report.slice(start, start + length);
      expect([text, REFUSED]).toContain(readOrRefuse(iconv.encode(text, codePage)));
    }),
  );
});

test('short words of another script are not taken for Western accents, nor a list of umlauts for such words', () => {
  expect(readOrRefuse(iconv.encode('για την αλλαγή του κωδ', 'windows-1253'))).toBe(REFUSED);
  expect(readOrRefuse(iconv.encode('Fails on äöü ÄÖÜ ß', 'windows-1252'))).toBe('Fails on äöü ÄÖÜ ß');
});

test('Thai is not taken for Chinese', () => {
  expect(readOrRefuse(iconv.encode(NAMED['windows-874'].slice(0, 43), 'windows-874'))).toBe(REFUSED);
});

test.each(Object.entries({ ...DETECTED, ...NAMED }))('%s can be named, and UTF-8 still reads', (codePage, report) => {
  vi.stubEnv('WARROOM_CODE_PAGE', codePage);
  expect(decodeText(iconv.encode(report, codePage))).toBe(report);
  expect(decodeText(Buffer.from(report))).toBe(report);
});

test('an unknown code page, or one that the file is not in, is refused with the remedy', () => {
  const bytes = Buffer.from('caf\xe9', 'latin1');
  vi.stubEnv('WARROOM_CODE_PAGE', 'polish');
  expect(() => decodeText(bytes)).toThrow('give a name such as windows-1250');
  vi.stubEnv('WARROOM_CODE_PAGE', 'shift_jis');
  expect(() => decodeText(bytes, 'bug.md')).toThrow('bug.md is in a code page other than shift_jis: save it as UTF-8');
});
