import java.awt.*;
import java.nio.file.*;
import javax.swing.*;

/** A button above a text field, as the other toolkits have. A second press opens a dialog. */
public class Till {
    public static void main(String[] arguments) {
        SwingUtilities.invokeLater(() -> {
            JFrame frame = new JFrame("Till");
            JButton button = new JButton();
            JTextField field = new JTextField();
            button.setBorderPainted(false);
            button.setFocusPainted(false);
            button.setBackground(Color.RED);
            button.addActionListener(event -> {
                if (button.getBackground() == Color.GREEN) {
                    JDialog dialog = new JDialog(frame, "Question");
                    dialog.getContentPane().setBackground(Color.YELLOW);
                    dialog.getContentPane().setPreferredSize(new Dimension(120, 80));
                    dialog.pack();
                    dialog.setVisible(true);
                }
                button.setBackground(Color.GREEN);
            });
            field.addCaretListener(event -> {
                try {
                    Files.move(Files.writeString(Path.of("new"), field.getText()), Path.of("typed"), StandardCopyOption.ATOMIC_MOVE);
                } catch (java.io.IOException error) {
                    throw new RuntimeException(error);
                }
            });
            frame.setFocusableWindowState(arguments.length == 0);
            frame.setLayout(new GridLayout(2, 1));
            frame.add(button);
            frame.add(field);
            frame.setSize(100, 80);
            frame.setVisible(true);
        });
    }
}
